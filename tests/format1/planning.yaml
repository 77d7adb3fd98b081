format: 1
kind: planning
name: The corridor
description: Patrol from end to end of a corridor whose middle looks the same both ways. It takes one bit. It is ours.
objective: repeated-bounded
max_memory: 2
states:
  dock:
    observation: wall
    actions:
      out: [hall]
  hall:
    observation: open
    actions:
      out: [gate]
      back: [dock]
  gate:
    observation: gate
    actions:
      back: [return]
  return:
    observation: open
    actions:
      out: [gate]
      back: [home]
  home:
    observation: wall
    actions:
      out: [hall]
initial: [dock]
goal: [home]
