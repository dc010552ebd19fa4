"""What scikit-learn expects of any estimator, written so that scikit-learn need not be installed.

Its checks match the wording of several messages here.
"""

import copy
import inspect
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from dpc_fast._arrays.types import Array
from dpc_fast._inputs.arguments import as_choice
from dpc_fast._inputs.frames import column_names, holds_vectors

Self = TypeVar("Self", bound="Estimator")
MOST_NAMES_LISTED = 5
UNCHANGED = "$UNCHANGED$"  # as in sklearn.utils.metadata_routing


class Estimator:
    """Parameters named by the constructor, and a memory of the columns seen in `fit`."""

    n_features_in_: int
    feature_names_in_: Array

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the constructor's arguments by name."""
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self: Self, **params: Any) -> Self:
        """Change the constructor's arguments by name."""
        for name in params:
            as_choice("a parameter's name", name, self.get_params())
        vars(self).update(params)
        return self

    def set_fit_request(self: Self, *, sample_weight: object = UNCHANGED) -> Self:
        """Say whether a pipeline passes `sample_weight` to `fit`, or under which name.

        This is scikit-learn's metadata routing, which must be enabled.
        """
        from sklearn import get_config

        if not get_config()["enable_metadata_routing"]:
            raise RuntimeError(
                "set_fit_request needs metadata routing; call "
                "sklearn.set_config(enable_metadata_routing=True) first"
            )
        request = self.get_metadata_routing()
        if sample_weight != UNCHANGED:
            request.fit.add_request(param="sample_weight", alias=sample_weight)
        self._metadata_request = request  # `clone` keeps what has this name.
        return self

    def set_predict_request(self: Self, **_: object) -> Self:
        """Do nothing: `predict` takes no metadata, but scikit-learn's errors advise this call."""
        return self

    def get_metadata_routing(self) -> Any:
        """Until `set_fit_request` is called, weights passed to a pipeline are an error."""
        from sklearn.utils.metadata_routing import MetadataRequest

        if hasattr(self, "_metadata_request"):
            return copy.deepcopy(self._metadata_request)
        request = MetadataRequest(owner=type(self).__name__)
        request.fit.add_request(param="sample_weight", alias=None)
        return request

    def _repr_html_(self) -> str | None:
        """In a notebook, show scikit-learn's diagram if that is installed and wanted."""
        with suppress(ImportError):
            from sklearn import get_config
            from sklearn.utils import estimator_html_repr

            if get_config()["display"] == "diagram":
                return str(estimator_html_repr(self))
        return None

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        html = self._repr_html_()
        return {"text/plain": repr(self)} | ({} if html is None else {"text/html": html})

    def __repr__(self) -> str:
        defaults = inspect.signature(type(self)).parameters
        changed = (
            f"{name}={value!r}"
            for name, value in self.get_params().items()
            if repr(value) != repr(defaults[name].default)
        )
        return f"{type(self).__name__}({', '.join(changed)})"

    def _record_columns(self, X: object, count: int) -> None:
        self.n_features_in_ = count
        vars(self).pop("feature_names_in_", None)
        if len(names := column_names(X)) == count:  # A column of vectors has one name for many.
            self.feature_names_in_ = np.array(names, dtype=object)

    def _check_is_fitted(self) -> None:
        if not hasattr(self, "n_features_in_"):
            raise _not_fitted_error()(f"this {type(self).__name__} is not fitted; call fit first")

    def _check_can_predict(self, X: object, is_precomputed: bool) -> None:
        self._check_is_fitted()
        check_shape(X, may_be_flat=is_precomputed)
        fitted, given = list(getattr(self, "feature_names_in_", [])), column_names(X)
        if fitted and given and fitted != given:
            differences = _list_names("unseen at fit time", set(given) - set(fitted))
            differences += _list_names(
                "seen at fit time, yet now missing", set(fitted) - set(given)
            )
            raise ValueError(
                "The feature names should match those that were passed during fit.\n"
                + (differences or "Feature names must be in the same order as they were in fit.")
            )

    def _check_column_count(self, count: int, remedy: str) -> None:
        if count != self.n_features_in_:
            raise ValueError(
                f"X has {count} features, but {type(self).__name__} is expecting "
                f"{self.n_features_in_} features as input; {remedy}"
            )


def check_shape(X: object, may_be_flat: bool) -> None:
    """Refuse two shapes in scikit-learn's words. Other faults are found with the values."""
    shape: tuple[int, ...] = getattr(X, "shape", ())
    if len(shape) == 1 and shape[0] and not may_be_flat and not holds_vectors(X):
        raise ValueError(
            f"X must be 2-D, one point a row, not shape {shape}. Reshape your data with "
            f"reshape(-1, 1) if it is one feature, or reshape(1, -1) if it is one point; "
            f"for distances as from pdist, give metric='precomputed'"
        )
    if len(shape) == 2 and not shape[1]:
        raise ValueError(f"X has 0 feature(s) (shape={shape}) while a minimum of 1 is required.")


def _list_names(heading: str, names: set[str]) -> str:
    lines = [f"- {name}\n" for name in sorted(names)[:MOST_NAMES_LISTED]]
    if len(names) > MOST_NAMES_LISTED:
        lines.append("- ...\n")
    return f"Feature names {heading}:\n{''.join(lines)}" if names else ""


def _not_fitted_error() -> type[Exception]:
    """Return scikit-learn's class, which is a ValueError, or else ValueError itself."""
    try:
        from sklearn.exceptions import NotFittedError
    except ImportError:
        return ValueError
    error: type[Exception] = NotFittedError
    return error
