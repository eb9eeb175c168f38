# Python and CalculiX, with no need for root. From the top of the checkout:
#
#   conda env create -f envs/environment.yaml
#   conda activate spanlife
#   pip install -r envs/requirements.txt .
name: spanlife
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - calculix=2.23
  - pip
