format: 1
name: café  # every key of a decision model but those that name other files
risk_bound: 0.4
variables:
  météo: {kind: chance, domain: [dry, wet], probabilities: [0.7, 0.3], observed: false}
  sky:
    kind: chance
    domain: [clear, grey]
    at: start
    probabilities: [{when: météo == dry, p: [0.9, 0.1]}, {p: {clear: 0.2, grey: 0.8}}]
  coat: {domain: [no, yes], at: dressed}
  layers: {domain: {min: 1, max: 3}, active_when: coat == yes, at: dressed}
order: [météo, sky, coat, layers]
constraints:
  - météo == wet -> coat == yes
  - {require: coat == no or 2 * layers + 1 >= 5, name: warmth}
  - {variables: [sky, coat], forbidden: [[grey, no]]}
temporal:
  - {from: start, to: dressed, min: 0.5, max: 2}
  - {from: dressed, to: there, min: 3, max: 5, when: coat == yes}
costs:
  - {when: coat == yes, cost: 2}
  - {variables: [sky, coat], rows: [[clear, yes, 1.5]], default: 0}
