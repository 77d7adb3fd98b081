format: 1
name: Two tasks in ten minutes
description: >
  Example 1 of Stephens's thesis, with the figures of its tables B.2 and B.3. A robot does a task, then a
  person does one. If the person picks c1 the robot must have picked it too, but the robot's c1 is too slow.
  The risk bound is ours.
risk_bound: 0.15
variables:
  R1: {domain: [c1, c2], at: ev9}
  H1: {kind: chance, domain: [c1, c2], probabilities: [0.1, 0.9], at: ev11}
constraints:
  - H1 == c1 -> R1 == c1
temporal:
  # The robot's task.
  - {when: R1 == c1, from: ev9, to: ev1, min: 0}
  - {when: R1 == c1, from: ev1, to: ev2, min: 10, max: 20}
  - {when: R1 == c1, from: ev2, to: ev10, min: 0}
  - {when: R1 == c2, from: ev9, to: ev3, min: 0}
  - {when: R1 == c2, from: ev3, to: ev4, min: 2, max: 4}
  - {when: R1 == c2, from: ev4, to: ev10, min: 0}
  - {from: ev10, to: ev11, min: 0}
  # The person's task.
  - {when: H1 == c1, from: ev11, to: ev5, min: 0}
  - {when: H1 == c1, from: ev5, to: ev6, min: 2, max: 4}
  - {when: H1 == c1, from: ev6, to: ev12, min: 0}
  - {when: H1 == c2, from: ev11, to: ev7, min: 0}
  - {when: H1 == c2, from: ev7, to: ev8, min: 2, max: 4}
  - {when: H1 == c2, from: ev8, to: ev12, min: 0}
  # The deadline.
  - {from: ev9, to: ev12, min: 0, max: 10}
