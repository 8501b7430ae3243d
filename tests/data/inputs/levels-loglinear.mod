// Levels in large units, a steady state from guesses, a stock with a lag, and results in logs.
var Y C K A build;
varexo e;
parameters alpha beta delta rho people;
predetermined_variables K;
alpha = 0.36; beta = 0.99; delta = 0.025; rho = 0.95; people = 30;
model;
1/C = beta/C(+1)*(alpha*Y(+1)/K(+1) + 1 - delta);
Y = A*K^alpha*people^(1 - alpha);
K(+1) = (1 - delta)*K + Y - C;
log(A) = rho*log(A(-1)) + e;
build = K/K(-1);
end;
initval; K = 1100; Y = 110; C = 80; A = 1; build = 1; end;
shocks; var e; stderr 0.007; end;
steady(tolf=1e-11);
stoch_simul(order=1, irf=20, loglinear, hp_filter=1600);
