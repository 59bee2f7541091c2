format: 1
name: Comparison of platinum thermometers
description: Compares platinum probes with a reference thermometer in a bath, and judges them against a tolerance class.
# conditions: {wiring: 4-wire, immersion: 200 mm, medium: <the bath's liquid>}   # for the certificate

parameters:
  probes: [probe1, probe2, probe3, probe4]   # tripoint run ... --set probes=probe1,probe2

steps:
  # Load the bath before the run. It then needs nobody.
  - comparison:
      bath: bath
      reference: reference
      thermometers: $probes
      at: [-40 °C, 0 °C, 40 °C, 80 °C, 120 °C, 150 °C, 0 °C]   # 0 °C again measures the hysteresis
      window: 10 min             # the reference must be steady for this long,
      drift: 10 mK               # to within this
      timeout: 3 h               # for each set point
      cycles: 10                 # of: reference, probes forwards, probes backwards, reference
      least_gain: 2 %            # or fewer, once more could not lower U by this much
      on_failed_check: repeat    # a point that the others contradict is measured again at once

calibrate:
  - thermometers: $probes
    model: cvd
    tolerance: A                 # of IEC 60751
    guard_band: 0                # 1 accepts only what is inside the tolerance by its U
    at: [-20 °C, 25 °C, 100 °C]  # results with budgets, between the points
    table: 10 K
