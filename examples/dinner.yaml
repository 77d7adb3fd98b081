format: 1
name: The dinner
description: >
  From Fargier, Lang, Martin-Clouaire and Schiex (1995). Choose a wine and a meal for three guests who may not
  come. Try --observe none and --observe all.
variables:
  wine: {domain: [white, red]}
  meal: {domain: [turkey, beef, fish]}
  grandgousier: {kind: chance, domain: [yes, no], probabilities: [0.6, 0.4]}
  gargantua: {kind: chance, domain: [yes, no], probabilities: [0.9, 0.1]}
  pantagruel: {kind: chance, domain: [yes, no], probabilities: [0.5, 0.5]}
constraints:
  - {variables: [wine, meal], forbidden: [[white, beef], [red, fish]]}
  - not (grandgousier == yes and meal == beef)
  - not (gargantua == yes and wine == white)
  - pantagruel == no or meal == fish
