format: 1
name: Thermistor comparison
description: Compares a thermistor with a reference thermometer in a bath, and fits its equation.

steps:
  - comparison: {bath: bath, reference: reference, thermometers: thermistor, at: [0 °C, 15 °C, 30 °C, 45 °C, 60 °C]}

calibrate:
  - thermometers: thermistor
    model: thermistor            # or thermistor:4, thermistor:inverse, thermistor:inverse4, thermistor:beta
    at: [25 °C, 37 °C]
