# The same dependencies as pyproject.toml, with its test extra. Then: pip install --no-deps -e .
name: confia-lab
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - defusedxml>=0.7.1
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - latex2mathml>=3.77
  - lazy-loader>=0.4
  - matplotlib>=3.9
  - mistune>=3.0
  - nbformat>=5.9
  - networkx>=3.2
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - pillow>=10.1
  - scipy>=1.13
  - sympy>=1.12
  - tqdm>=4.66
  - hatchling>=1.24
  - hypothesis>=6.100
  - mpmath>=1.3
  - nbclient>=0.10
  - nbgrader>=0.9.3
  - nbval>=0.11
  - pytest>=8.2
  - pytest-xdist>=3.6
  - pyyaml>=6.0
  - pip
  - pip:
      - build>=1.2
      - playwright>=1.45
