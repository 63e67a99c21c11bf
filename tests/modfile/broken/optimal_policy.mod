@#include "parts/base.inc"
planner_objective y^2;
ramsey_model;
