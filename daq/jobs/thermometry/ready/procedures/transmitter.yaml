format: 1
name: Transmitter comparison
description: Compares temperature transmitters with a reference, and states their errors in % of span.

steps:
  - comparison:
      bath: bath
      reference: reference
      thermometers: [loop, analogue]
      at: [0 °C, 25 °C, 50 °C, 75 °C, 100 °C]

limits:
  span_error: {min: -1 %, max: 1 %}
