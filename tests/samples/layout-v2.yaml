# Invented. It has every item that version 2 adds.
version: 2
title: sample of version 2
NID_XUSER: 511
fields:
  - {length: L_PACKET, from: NID_PACKET}
  - NID_C
  - {name: NID_C, key: NID_C_NEXT}
  - {scale: UNIT, bits: 1, steps: {0: 0.5, 1: 20}}
  - one_or_more: parts
    count_bits: 2
    fields:
      - NID_C
      - {length: BYTES, bits: 3, after: BYTES, step: 8}
      - {name: REACH, bits: 9, scaled_by: UNIT, values: {511: unlimited}, meaning: L_ENDSECTION}
      - {name: V_MAIN, meaning: none}
  - repeat: slopes
    fields: [Q_GDIR, G_A]
