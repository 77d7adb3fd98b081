format: 1
name: The morning commute
description: >
  Example 3 of Stephens's thesis. While a person has breakfast, a robot has time for three of four chores.
  Only then does the person choose how to travel. The thesis gives the story; every number is ours.
risk_bound: 0.15
variables:
  weather: {kind: chance, domain: [dry, rain], probabilities: [0.7, 0.3], at: alarm}
  waking: {kind: chance, domain: [early, late], probabilities: [0.6, 0.4], at: alarm}
  breakfast:
    kind: chance
    domain: [eggs, cereal]
    at: up
    probabilities:
      - {when: waking == early, p: [0.7, 0.3]}
      - {p: [0.2, 0.8]}
  pump_tyres: {domain: [yes, no], at: chores}
  fetch_keys: {domain: [yes, no], at: chores}
  fetch_shoes: {domain: [yes, no], at: chores}
  fetch_umbrella: {domain: [yes, no], at: chores}
  travel:
    kind: chance
    domain: [bike, run, drive]
    at: leave
    probabilities:
      - {when: waking == late, p: [0.1, 0.05, 0.85]}
      - {when: breakfast == eggs, p: [0.5, 0.4, 0.1]}
      - {p: [0.3, 0.2, 0.5]}
  drying: {domain: [towel, shower], at: arrive, active_when: weather == rain and travel != drive}
constraints:
  - travel == bike -> pump_tyres == yes
  - travel == run -> fetch_shoes == yes
  - travel == drive -> fetch_keys == yes
  - travel == drive and weather == rain -> fetch_umbrella == yes
  - travel == run -> drying == shower      # holds by itself when drying is inactive
temporal:
  - {from: alarm, to: up, min: 1, max: 5, when: waking == early}
  - {from: alarm, to: up, min: 25, max: 30, when: waking == late}
  - {from: up, to: leave, min: 15, max: 18}
  # Five minutes for each chore, one after another.
  - {from: up, to: chores, min: 1, max: 1}
  - {from: chores, to: pumped, min: 0}
  - {from: chores, to: pumped, min: 5, when: pump_tyres == yes}
  - {from: pumped, to: keys, min: 0}
  - {from: pumped, to: keys, min: 5, when: fetch_keys == yes}
  - {from: keys, to: shoes, min: 0}
  - {from: keys, to: shoes, min: 5, when: fetch_shoes == yes}
  - {from: shoes, to: umbrella, min: 0}
  - {from: shoes, to: umbrella, min: 5, when: fetch_umbrella == yes}
  - {from: umbrella, to: leave, min: 0.5}
  # The journey.
  - {from: leave, to: arrive, min: 20, max: 25, when: travel == bike}
  - {from: leave, to: arrive, min: 30, max: 40, when: travel == run}
  - {from: leave, to: arrive, min: 15, max: 20, when: travel == drive}
  - {from: arrive, to: desk, min: 0}
  - {from: arrive, to: desk, min: 5, when: drying == towel}
  - {from: arrive, to: desk, min: 12, when: drying == shower}
  - {from: alarm, to: desk, max: 75}
