format: 1
name: Indicating thermometer
description: Compares a thermometer that is read by eye with a reference, as found and again after its adjustment.

parameters:
  points: [0 °C, 50 °C, 100 °C]

steps:
  - comparison: {bath: bath, reference: reference, thermometers: thermometer, at: $points}
  - adjust: thermometer          # leave out this step and the next for a calibration alone
  - comparison: {bath: bath, reference: reference, thermometers: thermometer, at: $points}
