"""The package's errors and its one warning."""


class InputError(ValueError):
    """The input cannot be used. The message names the offending value and the remedy.

    Every error of the package derives from this one.

    >>> try:
    ...     cl.Exponential(rate=-2)
    ... except cl.InputError as error:
    ...     print(error)
    rate must be above 0, but it is -2. Give a positive number.
    """


class NoEstimateError(InputError):
    """The data are valid, but they do not determine what was asked for.

    >>> cl.fit(cl.Weibull, [10, 10, 10])
    Traceback (most recent call last):
    confia_lab.errors.NoEstimateError: ...
    """


class ConvergenceError(InputError):
    """An integral or a search did not reach its accuracy, so no number is returned.

    >>> cl.from_hazard(lambda t: 1 / t)
    Traceback (most recent call last):
    confia_lab.errors.ConvergenceError: ...
    """


class ModelWarning(UserWarning):
    """The result is right for the model, but the model is doubtful for this use.

    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     plan = cl.age_replacement(cl.Normal(mu=10, sigma=10), preventive_cost=1, failure_cost=5)
    >>> caught[0].category.__name__
    'ModelWarning'
    """
