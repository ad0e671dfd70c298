# conda supplies Python; the packages come from the pins that `make` uses.
name: ascmodel
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[lab,dask,test]
