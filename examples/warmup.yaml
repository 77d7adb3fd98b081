format: 1
kind: episodic
name: The machine warm-up
description: >
  After the running example of the episodic paper. The machine warms up (a negative state) before it can run
  tasks 1 and 2. The episodes and the 15 minutes are the paper's; the other constraints are ours.
state_variables:
  machine: {domain: [-1, 0, 1, 2]}
episodes:
  - {from: start, to: ready, min: 120, max: 120, holds: machine < 0}
  - {from: ready, to: end, holds: machine >= 0}
  - {from: start1, to: end1, min: 60, max: 60, holds: machine == 1, constant: true}
  - {from: start2, to: end2, min: 60, max: 75, holds: machine == 2, constant: true}
temporal:
  - {from: start, to: start1, min: 15}
  - {from: end1, to: start2, min: 0}
  - {from: end2, to: end, min: 0}
  - {from: start, to: end, max: 300}
