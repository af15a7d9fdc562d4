"""From a survey's readings to the rows that are kriged: corrected for bias and lag, and binned."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.survey import Survey
from field_estimation.mission.sensor import Sensor
from field_estimation.model.bins import BinnedStreams, bin_streams
from field_estimation.results.bias import debias
from field_estimation.survey.sensor import lag_shown, streams_of, without_lag


class Evidence:
    """What a survey says of the field.

    Attributes:
        bias: What was done about the robots' biases.
        lag_shown: The keys of the lag, if that was estimated.
        sensor_section: The `sensor` section, with those.
        bins: If the sensor streams.
        rows: The samples or bins, as (x, y, t, value, count). With no times, t is NaN.
    """

    def __init__(self, survey: Survey, settings: Mapping[str, Any]) -> None:
        """Follow the `sensor` and `model` of a mission's `settings`."""
        given, bias = settings["model"], settings["sensor"].get("bias")
        # A robot of a fleet keeps its place in a list, though others may have read nothing.
        fleet = [f"robot_{k + 1}" for k in range(len(bias))] if isinstance(bias, list) else []
        self.bias = debias(
            survey, bias, given, fleet if {*(survey.robots or [""])} <= {*fleet} else ()
        )
        survey = replace(survey, values=survey.values - self.bias.taken_off)
        agreeing = replace(survey, values=survey.values - self.bias.suspected)
        self.lag_shown = lag_shown(agreeing, settings)
        self.sensor_section = {**settings["sensor"], **self.lag_shown}
        self.sensor = sensor = Sensor.from_section(self.sensor_section)
        if survey.times is not None and 0 < abs(sensor.lag.mean) >= np.ptp(survey.times):
            raise InputError(
                f"sensor.delay and sensor.time_constant add up to {sensor.lag.mean:g} s, which is "
                "longer than the survey. Give them in seconds."
            )
        self.bins: BinnedStreams | None = None
        if sensor.rate:
            self.bins = bin_streams([*streams_of(survey).values()], sensor.lag, given)
            self.rows = self.bins.rows
        else:
            felt = without_lag(survey, sensor.lag)
            ones = np.ones(len(felt.values))
            times = np.nan * ones if felt.times is None else felt.times
            self.rows = np.column_stack([felt.points, times, felt.values, ones])
