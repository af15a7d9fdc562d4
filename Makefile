PYTHON ?= python3
ENV := $(PYTHON) "$(dir $(lastword $(MAKEFILE_LIST)))tools/env.py"

# Paths reach the recipe through the environment, so neither make nor the shell interprets them.
override MISSION := $(value MISSION)
override OUT := $(value OUT)
export MISSION OUT

.PHONY: help demo test shell clean

help:
	@echo 'make demo [MISSION=path] [OUT=dir]   build, then run a mission on ROS 2'
	@echo 'make test                            build, then run the linters and the tests'
	@echo 'make shell                           build, then open a shell in the environment'
	@echo 'make clean                           delete the environments and their builds'

demo:
	@exec $(ENV) demo --mission="$$MISSION" --out="$$OUT"

test shell clean:
	@exec $(ENV) $@
