// A growth model with fixed hours. Capital is dated as Dynare dates it: k(-1) is used today.
var y (long_name='output') c (long_name='consumption') k (long_name='capital') z (long_name='log technology');
varexo e (long_name='technology shock');
parameters alpha beta delta rho;

alpha = 1/3; beta = 0.99; delta = 0.025; rho = 0.9;

model;
  [name='Euler']
  1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta);
  y = exp(z)*k(-1)^alpha;
  k = (1 - delta)*k(-1) + y - c;
  z = rho*z(-1) + e;
end;

initval;
  k = 30; y = 3; c = 2.3;
end;

shocks;
  var e; stderr 0.01;
end;

stoch_simul(order=1, irf=40, hp_filter=1600);
