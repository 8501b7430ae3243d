// Five regions with habits, linked by spillovers of technology: 40 variables, 15 states and 5 shocks.
@#define regions = 1:5
@#for j in regions
var y@{j} c@{j} i@{j} l@{j} k@{j} w@{j} r@{j} z@{j};
varexo e@{j};
@#endfor
parameters alpha beta gamma delta habit rho spillover;
alpha = 0.36; beta = 0.99; gamma = 2; delta = 0.025; habit = 0.6; rho = 0.9; spillover = 0.05;

model;
@#for j in regions
  1/(c@{j} - habit*c@{j}(-1)) = beta*(1 + r@{j}(+1))/(c@{j}(+1) - habit*c@{j});
  gamma/(1 - l@{j}) = w@{j}/(c@{j} - habit*c@{j}(-1));
  y@{j} = exp(z@{j})*k@{j}(-1)^alpha*l@{j}^(1 - alpha);
  y@{j} = c@{j} + i@{j};
  k@{j} = (1 - delta)*k@{j}(-1) + i@{j};
  w@{j} = (1 - alpha)*y@{j}/l@{j};
  r@{j} = alpha*y@{j}/k@{j}(-1) - delta;
  z@{j} = rho*z@{j}(-1) + spillover*z@{mod(j, 5) + 1}(-1) + e@{j};
@#endfor
end;

steady_state_model;
  kl = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
@#for j in regions
  z@{j} = 0;
  r@{j} = 1/beta - 1;
  w@{j} = (1 - alpha)*kl^alpha;
  l@{j} = w@{j}/(w@{j} + gamma*(1 - habit)*(kl^alpha - delta*kl));
  k@{j} = kl*l@{j};
  y@{j} = kl^alpha*l@{j};
  i@{j} = delta*k@{j};
  c@{j} = y@{j} - i@{j};
@#endfor
end;

shocks;
@#for j in regions
  var e@{j}; stderr 0.007;
@#endfor
end;

stoch_simul(order=1, irf=40, hp_filter=1600);
