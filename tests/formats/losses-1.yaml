# Losses and uncertainties for `wrfwind site --losses`. Every number is in percent: 5 is 5%.
# Change a number, add a row, or set one to 0. A row that is left out keeps its default.
format: 1

# Each takes its share of the energy that the others leave.
losses:
  # One turbine has none. For a farm, take them from a wake model.
  own_wakes: 8
  # NREL's System Advisor Model, wind farm defaults in PySAM 7.1.1: external wakes.
  other_farms_wakes: 1.1
  # NREL's System Advisor Model, wind farm defaults in PySAM 7.1.1: turbine, grid and balance of plant.
  availability: 5.5
  # NREL's System Advisor Model, wind farm defaults in PySAM 7.1.1: efficiency and own consumption.
  electrical: 2.01
  # NREL's System Advisor Model, wind farm defaults in PySAM 7.1.1: power curve, performance and hysteresis.
  turbine_performance: 3.95
  # NREL's System Advisor Model, wind farm defaults in PySAM 7.1.1: degradation, weather and icing.
  environment: 2.4
  # NREL's System Advisor Model, wind farm defaults in PySAM 7.1.1: for permits, loads and the grid.
  curtailment: 2.8

# Standard deviations of the mean speed. The power curve turns them into energy.
speed_uncertainties:
  # It depends on whether the wind is measured or modelled. wrfwind computes it, unless you give a number.
  # wind_data:
  # It counts if --era5 corrects the record. wrfwind computes it, unless you give a number.
  # long_term_correction:
  # It grows with the distance from the record to the hub. wrfwind computes it, unless you give a number.
  # vertical_extrapolation:
  # The turbine is taken to stand where the record was made.
  horizontal_extrapolation: 0

# Standard deviations of the energy. Only year_to_year shrinks over the lifetime.
energy_uncertainties:
  # It is the spread of the record's years, if there are five or more. wrfwind computes it, unless you give a
  # number.
  year_to_year: 4.5
  # It is year_to_year over the square root of the record's years. wrfwind computes it, unless you give a
  # number.
  # length_of_record:
  # DTU's default uncertainty table in windkit 2.2: wakes and blockage.
  wakes: 1.76
  # DTU's default uncertainty table in windkit 2.2: turbine, balance of plant and grid.
  availability: 2.81
  # DTU's default uncertainty table in windkit 2.2: efficiency.
  electrical: 0.5
  # DTU's default uncertainty table in windkit 2.2: power curve and performance.
  turbine_performance: 2.29
  # DTU's default uncertainty table in windkit 2.2: degradation.
  environment: 0.25
