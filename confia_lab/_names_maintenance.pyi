from .life.renewal import renewal_function as renewal_function
