"""Temperature scales and sensors: ITS-90, thermocouples and IEC 60751. Temperatures are in °C (t90)."""
