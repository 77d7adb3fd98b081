format: 1
name: The morning commute, from an action model
description: >
  After example 3 of Stephens's thesis; every number is ours. No constraint says that cycling needs firm tyres:
  that comes from the PDDL domain. The robot has time for one chore.
pddl: {domain: domain.pddl, problem: problem.pddl}
initial_state:
  - {fact: (firm-tyres bike), when: tyres == firm}
variables:
  tyres: {kind: chance, domain: [firm, flat], probabilities: [0.6, 0.4], at: wake}
  pump: {domain: [no, yes], at: chores}
  fetch_keys: {domain: [no, yes], at: chores}
  travel: {kind: chance, domain: [bike, car], probabilities: [0.7, 0.3], at: leave}
temporal:
  - {from: wake, to: chores, min: 1, max: 1}
  - {from: chores, to: pumped, activity: (pump bike), when: pump == yes}
  - {from: chores, to: pumped, min: 0}
  - {from: pumped, to: fetched, activity: (fetch-keys hatchback), when: fetch_keys == yes}
  - {from: pumped, to: fetched, min: 0}
  - {from: fetched, to: leave, min: 1}
  - {from: wake, to: leave, min: 7, max: 8}
  - {from: leave, to: arrive, activity: (cycle bike), when: travel == bike}
  - {from: leave, to: arrive, activity: (drive hatchback), when: travel == car}
