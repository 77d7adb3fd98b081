format: 1
name: Seven linear equations
variables:
  a: {domain: {min: 0, max: 100}}
  b: {domain: {min: 0, max: 100}}
  c: {domain: {min: 0, max: 100}}
  d: {domain: {min: 0, max: 100}}
  e: {domain: {min: 0, max: 100}}
  f: {domain: {min: 0, max: 100}}
  g: {domain: {min: 0, max: 100}}
constraints:
  - -57*a - 75*b - 15*c - 66*d + 19*e - 22*f + 18*g == -9840
  - -39*a - 84*b + 17*c - 16*d - 48*e + 29*f - 84*g == -10537
  - 82*a - 24*b - 58*c - 81*d - 83*e - 90*f - 74*g == -14697
  - 51*a + 85*b + 57*c + 42*d - 42*e - 84*f + 78*g == 15273
  - 54*a + 47*b - 26*c + 32*d + 30*e + 64*f - 96*g == -784
  - -82*a + 54*b + 87*c + 85*d + 19*e - 45*f + 96*g == 16376
  - -18*a + 93*b + 47*c + 96*d + 13*e + 56*f - 89*g == 6867
