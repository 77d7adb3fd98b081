format: 1
name: The greenhouse
description: The cheapest way to keep the seedlings alive, with the chance variables of a network file. It is ours.
risk_bound: 0.005
network: {file: greenhouse.bif, observed: [reading]}
variables:
  cover: {domain: [yes, no]}
constraints:
  - frost == yes and heater == broken -> cover == yes
costs:
  - {when: cover == yes, cost: 20}
