format: 1
name: Wing assembly
description: >
  Section 1.1 of Stephens's thesis. A person rivets a wing panel for one of three subassemblies. A robot watches
  the first two rivets, then fetches a fastener and decides whether to rivet too. From the thesis: the 90%, 8% and
  2%, the 10, 50 and 30 rivets at 1 to 2 minutes each, the installation times, and the 40 minutes. Ours: how
  well a rivet's spacing shows the subassembly, that help halves the riveting, the sides, and the risk bound.
risk_bound: 0.05
variables:
  subassembly: {kind: chance, domain: [A, B, C], probabilities: [0.9, 0.08, 0.02], observed: false}
  rivet1: &rivet
    kind: chance
    domain: [sparse, dense, banded]
    at: start
    probabilities:
      - {when: subassembly == A, p: [0.94, 0.03, 0.03]}
      - {when: subassembly == B, p: [0.05, 0.9, 0.05]}
      - {when: subassembly == C, p: [0.1, 0.1, 0.8]}
  rivet2: *rivet
  side: {kind: chance, domain: [left, right], probabilities: [0.5, 0.5], at: start}
  fetch: {domain: [bolts, adhesive, tape], at: watched}
  help: {domain: [yes, no], at: watched}
  robot_side: {domain: [left, right], at: watched, active_when: help == yes}
constraints:
  - {variables: [subassembly, fetch], allowed: [[A, bolts], [B, adhesive], [C, tape]]}
  - robot_side != side
temporal:
  - {from: start, to: watched, min: 2, max: 2}
  - {from: watched, to: riveted, min: 1}
  - {from: start, to: riveted, min: 10, max: 20, when: subassembly == A and help == no}
  - {from: start, to: riveted, min: 50, max: 100, when: subassembly == B and help == no}
  - {from: start, to: riveted, min: 30, max: 60, when: subassembly == C and help == no}
  - {from: start, to: riveted, min: 5, max: 10, when: subassembly == A and help == yes}
  - {from: start, to: riveted, min: 25, max: 50, when: subassembly == B and help == yes}
  - {from: start, to: riveted, min: 15, max: 30, when: subassembly == C and help == yes}
  - {from: riveted, to: done, min: 20, max: 20, when: subassembly == A}
  - {from: riveted, to: done, min: 10, max: 10, when: subassembly == B}
  - {from: riveted, to: done, min: 15, max: 15, when: subassembly == C}
  - {from: start, to: done, max: 40}
