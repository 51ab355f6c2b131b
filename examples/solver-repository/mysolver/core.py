"""FISTA (Beck and Teboulle 2009), restarted by O'Donoghue and Candès's gradient rule."""


def fista(gradient, prox, lipschitz, x, callback):
    step = 1 / lipschitz
    ahead, count = x, 0
    while True:
        new = prox(ahead - step * gradient(ahead), step)
        count = 0 if (ahead - new) @ (new - x) > 0 else count + 1
        ahead, x = new + count / (count + 3) * (new - x), new
        callback(x)
