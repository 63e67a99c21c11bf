function varargout = stoch_simul(varargin)
% Stands in for Dynare's command: record the first-order solution, and stop.
record_solution(struct());
end
