// The price level has a unit root, so it has no variance. Inflation has one.
var x pi i p v;
varexo e;
parameters beta kappa phi rho;
beta = 0.99; kappa = 0.1; phi = 1.5; rho = 0.7;
model(linear);
x = x(+1) - (i - pi(+1));
pi = beta*pi(+1) + kappa*x;
i = phi*pi + v;
pi = p - p(-1);
v = rho*v(-1) + e;
end;
shocks; var e; stderr 0.25; end;
stoch_simul(order=1, irf=20);
