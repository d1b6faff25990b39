# Invented. In version 1, the standard's names say nothing about a field's coding.
version: 1
title: sample of version 1
NID_XUSER: 511
fields:
  - {name: Q_SCALE, bits: 2}
  - {name: D_TSR, bits: 4, unit: m, step: 5}
  - {name: KIND, bits: 1, values: {0: stop, 1: go}}
  - when: KIND
    is: go
    fields:
      - repeat: targets
        count_bits: 2
        fields: [{name: SPEED, bits: 4, unit: km/h, step: 10, meaning: V_MAIN}]
  - {rest: MORE}
