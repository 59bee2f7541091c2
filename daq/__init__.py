"""The application: engine, store, analysis, register, schedule, reports, web and command line."""
