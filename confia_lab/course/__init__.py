"""What belongs to the course and not to the subject."""

from . import textbook as textbook
