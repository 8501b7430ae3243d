// Nothing is lagged, so the economy forgets each shock at once.
var x pi;
varexo e u;
parameters beta kappa phi;
beta = 0.99; kappa = 0.1; phi = 1.5;
model(linear);
x = x(+1) - (phi*pi - pi(+1)) + e;
pi = beta*pi(+1) + kappa*x + u;
end;
shocks; var e; stderr 1; var u; stderr 0.5; end;
stoch_simul(order=1, irf=20, hp_filter=1600);
