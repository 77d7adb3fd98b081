format: 1
kind: episodic
name: Network configuration
description: Each of four nodes links to a different other node while requests come and go. The figures are ours.
state_variables:
  a: {domain: [B, C, D]}
  b: {domain: [A, C, D]}
  c: {domain: [A, B, D]}
  d: {domain: [A, B, C]}
episodes:
  - {from: open, to: close, min: 60, max: 60, holds: "alldifferent(a, b, c, d)"}
  - {from: backup_on, to: backup_off, min: 25, holds: a == C}
  - {from: video_on, to: video_off, min: 30, holds: b == C}
  - {from: repair_on, to: repair_off, min: 40, holds: "d in [A, C]", constant: true}
temporal:
  - {from: open, to: backup_on, min: 0}
  - {from: open, to: video_on, min: 0, max: 10}
  - {from: open, to: repair_on, min: 10}
  - {from: backup_off, to: close, min: 0}
  - {from: video_off, to: close, min: 0}
  - {from: repair_off, to: close, min: 0}
