// Every function and operator, a shock with a mean, a covariance, and values that are assigned twice.
var a b c d f g h x z;
varexo e u;
parameters rho scale old spread;
rho = 0.5;
old = 2*rho;            // keeps the first rho
rho = 0.8;
scale = pi/4;
set_param_value('spread', 0.3);
close all; clc
disp('solving; please wait')

model;
# twice = 2*scale;
# gap = x - steady_state(x);
x = 0.2 + rho*(x(-1) - 0.2) + e;
z = 0.5*z(-1) + u + 0.25*u(-2) + 0.1*e(+1);
a = sin(x) + cos(x)*tan(x) - asin(x) + acos(x)/atan(x);
b = sqrt(x) + log10(x) + ln(x) + abs(-x) + sign(x)*exp(-x^2) + cbrt(x);
c = max(x, 0.1) + min(x, z) + (x > 0.1)*x + (x <= 0.1) + (x != 3)*z;
d = normcdf(x) + normpdf(x) + normcdf(x, 0.1, spread) + normpdf(x, 0.1, spread) + erf(x);
f = -x^2 + 2^-x - (-x)^2 + x^x + old*twice*gap - -z;
[static] g = 1;
[dynamic] g = 0.5*g(-1) + 0.5 + gap;
h = 0.9*h(+2) + x/2/4 - z*-1;
end;

initval;
u = 0.15; x = 0.3; z = 2*u; g = 1;
end;

shocks;
var e = 0.0004;
var u; stderr spread/10;
var e, u = 0.0003;
end;

steady(tolf=1e-13);
stoch_simul(order=1, irf=20);
