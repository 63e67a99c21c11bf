@#for i in 1:2
@#if i == 1
@#endfor
