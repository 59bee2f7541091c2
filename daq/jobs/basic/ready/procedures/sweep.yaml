format: 1
name: Meter sweep
description: Sets a source to several values, and gives a meter's error at each and a fitted curve.

steps:
  - sweep:
      source: source
      at: [1 V, 2 V, 4 V, 6 V, 8 V, 10 V]
      channel: voltmeter
      reference: reference       # without one the set values count as true: give their "uncertainty"
      settle: 5 s
      readings: 10

fits:
  voltmeter: line                # its indication against the true value

limits:
  error: {min: -0.4 mV, max: 0.4 mV}
