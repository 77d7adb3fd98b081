format: 1
risk_bound: 0.1
variables:
  forecast: {kind: chance, domain: [sun, rain], probabilities: [0.7, 0.3]}
  travel: {domain: [bike, bus]}
  jam: {kind: chance, domain: [no, yes], probabilities: [0.8, 0.2]}
constraints:
  - forecast == rain -> travel == bus
  - travel == bus -> jam == no
