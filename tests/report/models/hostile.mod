// Two autoregressions and their sum, under labels that are code in HTML, LaTeX or a spreadsheet.
var
  a (long_name='</script><img src=x onerror=alert(1)>', units='<b>%</b>')
  b (long_name='R&D_%&#$x^{2$ \input{x}')
  y (long_name='=1+1', units='%{y}')
  Y (long_name='Level', trend='a');
varexo
  e_a (long_name='<a href="https://example.invalid">a</a>')
  e_b (long_name='=SUM(A1) &amp; %{x}')
  e_c (long_name='__proto__');
parameters
  rho_a $\rho_a$ (long_name='<!-- _%&')
  rho_b $\input{x}$ (long_name='@cmd "quoted"');
rho_a = 0.7;
rho_b = 0.3;

model(linear);
  a = rho_a * a(-1) + e_a;
  b = rho_b * b(-1) + e_b + e_c;
  y = a + b;
  Y = b;
end;

shocks;
  var e_a; stderr 1;
  var e_b; stderr 0.5;
  var e_c; stderr 0.3;
  var y; stderr 0.2;
end;

shock_groups;
  '</select> & co' = e_a;
  '+rest' = e_b, e_c;
end;

estimated_params;
  rho_a, beta_pdf, 0.5, 0.2;
  rho_b, beta_pdf, 0.5, 0.2;
  stderr e_a, inv_gamma_pdf, 1, inf;
end;

varobs y a;
