version: 1
columns:
  Poste: leu
  Situation: aspect
  L1: lamp rouge
  L2: lamp vert
  Contrôle: ignore
  Code: telegram
marks: {F: steady, C: flashing}
names: {Repli: fault}
fill_down: true
ignore:
  rows: [line 6]
