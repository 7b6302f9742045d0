"""Reading OpenQuake's NRML, versions 0.4 and 0.5."""

from ...hazard.source_rates import GutenbergRichter
from ...hazard.source_specs import SourceSpec, with_rates
from .source_models import read_source_models

__all__ = ["GutenbergRichter", "SourceSpec", "read_source_models", "with_rates"]
