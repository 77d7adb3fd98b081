format: 1
name: Stochastic queens
description: >
  Example 2 of Stephens's thesis. A person and a robot take turns to place queens, row by row, and no two may
  attack each other. The board's size and all probabilities are ours: the person avoids the newest queen's
  attack and overlooks the rest.
variables:
  row0: {kind: chance, domain: {min: 0, max: 4}, probabilities: [0.1, 0.25, 0.3, 0.25, 0.1]}
  row1: {domain: {min: 0, max: 4}}
  row2:
    kind: chance
    domain: {min: 0, max: 4}
    probabilities:
      - {when: row1 == 0, p: [0, 0, 1/3, 1/3, 1/3]}
      - {when: row1 == 1, p: [0, 0, 0, 0.5, 0.5]}
      - {when: row1 == 2, p: [0.5, 0, 0, 0, 0.5]}
      - {when: row1 == 3, p: [0.5, 0.5, 0, 0, 0]}
      - {when: row1 == 4, p: [1/3, 1/3, 1/3, 0, 0]}
  row3: {domain: {min: 0, max: 4}}
  row4:
    kind: chance
    domain: {min: 0, max: 4}
    probabilities:
      - {when: row3 == 0, p: [0, 0, 1/3, 1/3, 1/3]}
      - {when: row3 == 1, p: [0, 0, 0, 0.5, 0.5]}
      - {when: row3 == 2, p: [0.5, 0, 0, 0, 0.5]}
      - {when: row3 == 3, p: [0.5, 0.5, 0, 0, 0]}
      - {when: row3 == 4, p: [1/3, 1/3, 1/3, 0, 0]}
constraints:
  - alldifferent(row0, row1, row2, row3, row4)
  - alldifferent(row0, row1 + 1, row2 + 2, row3 + 3, row4 + 4)
  - alldifferent(row0, row1 - 1, row2 - 2, row3 - 3, row4 - 4)
