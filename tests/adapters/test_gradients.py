"""Weights are shared by many rotations, and every way of differentiating must know it."""

from functools import cache

import jax
import numpy as np
import pennylane as qp
import pytest

import chemsynth as cs
from tests.adapters.support import GRADIENT_METHODS, H2_WEIGHTS, ansatz, uccsd_arguments

H2 = uccsd_arguments(2, range(4))
OBSERVABLE = (
    qp.Z(0) + 0.5 * qp.X(0) @ qp.Z(1) @ qp.X(2) + 0.3 * qp.X(0) @ qp.Y(1) @ qp.Y(2) @ qp.X(3)
)


@pytest.fixture(autouse=True)
def double_precision():
    jax.config.update("jax_enable_x64", True)


def qnode(kind, method, device=None):
    device = device or qp.device("default.qubit")
    compiled = ansatz("H2", order="given", screen=False)

    def circuit(weights):
        if kind == "ansatz":
            compiled.template(weights, wires=np.argsort(compiled.layout).tolist())
        else:
            (cs.UCCSD if kind == "template" else qp.UCCSD)(weights, **H2)
        return qp.expval(OBSERVABLE)

    node = qp.QNode(circuit, device, diff_method=method)
    return cs.optimize(node, connectivity="line", effort=0) if kind == "transform" else node


def trainable():
    return qp.numpy.array(H2_WEIGHTS, requires_grad=True)


@cache
def expected():
    return qp.grad(qnode("pennylane", "backprop"))(trainable())


@pytest.mark.parametrize("method", GRADIENT_METHODS)
@pytest.mark.parametrize("kind", ["template", "ansatz", "transform"])
def test_autograd_agrees_with_pennylane(kind, method):
    gradient = qp.grad(qnode(kind, method))(trainable())
    assert gradient.shape == (3,)
    assert np.allclose(gradient, expected(), atol=1e-5)


@pytest.mark.parametrize("method", GRADIENT_METHODS[1:])
@pytest.mark.parametrize("kind", ["template", "transform"])
def test_jax_agrees_with_pennylane(kind, method):
    node = qnode(kind, method, qp.device("lightning.qubit", wires=4))
    assert np.allclose(jax.grad(node)(jax.numpy.array(H2_WEIGHTS)), expected(), atol=1e-5)


def test_jax_backpropagates():
    """On two wires, because JAX takes long to compile each new shape of gate."""

    @qp.qnode(qp.device("default.qubit"), diff_method="backprop")
    def circuit(weights):
        cs.UCCSD(weights, [0, 1], s_wires=[[0, 1]], init_state=[1, 0])
        return qp.expval(qp.Z(1))

    assert np.allclose(jax.jit(jax.grad(circuit))(jax.numpy.array([0.3])), -np.sin(0.3))


@pytest.mark.parametrize("kind", ["template", "transform"])
def test_jit_and_lightning(kind):
    node = qnode(kind, "adjoint", qp.device("lightning.qubit", wires=4))
    assert np.allclose(qp.grad(node)(trainable()), expected())
    assert np.allclose(jax.jit(jax.grad(node))(jax.numpy.array(H2_WEIGHTS)), expected())


@pytest.mark.parametrize("kind", ["template", "ansatz", "transform"])
def test_parameter_shift_takes_four_circuits_a_weight(kind):
    node = qnode(kind, "parameter-shift")
    with qp.Tracker(node.device) as tracker:
        gradient = qp.gradients.param_shift(node)(trainable())
    assert tracker.totals["simulations"] == 4 * 3
    assert np.allclose(gradient, expected())


@pytest.mark.parametrize("method", GRADIENT_METHODS)
def test_a_tape_is_differentiable_in_its_weights(method):
    compiled = ansatz("H2", order="given", screen=False)
    observable = qp.map_wires(OBSERVABLE, dict(enumerate(compiled.layout)))

    def energy(weights):
        tape = compiled.tape(weights, [qp.expval(observable)])
        return qp.execute(
            [tape], qp.device("lightning.qubit" if method == "adjoint" else "default.qubit"), method
        )[0]

    assert np.allclose(qp.grad(energy)(trainable()), expected(), atol=1e-5)
    if method == "adjoint":
        assert np.allclose(jax.grad(energy)(jax.numpy.array(H2_WEIGHTS)), expected())


@pytest.mark.parametrize("kind", ["template", "transform"])
def test_a_natural_gradient_step_lowers_the_energy(kind):
    node = qnode(kind, "backprop")
    stepped = qp.QNGOptimizer(0.01, lam=0.1).step(node, trainable())
    assert stepped.shape == (3,)
    assert node(stepped) < node(H2_WEIGHTS)


def test_trotter_coefficients_and_time_stay_trainable():
    def circuit(values):
        qp.RY(values[0], 0)
        terms = [qp.X(0) @ qp.X(1), qp.Y(1) @ qp.Z(2), qp.Z(0)]
        qp.TrotterProduct(qp.dot([values[0], values[1], 0.4], terms), values[2], order=2)
        return qp.expval(qp.Z(1) + qp.X(0))

    plain, steps = qp.QNode(circuit, qp.device("default.qubit")), 1e-6 * np.eye(3)
    wanted = [(plain(H2_WEIGHTS + step) - plain(H2_WEIGHTS - step)) / 2e-6 for step in steps]
    node = cs.optimize(plain.update(diff_method="parameter-shift"))
    assert np.allclose(qp.grad(node)(trainable()), wanted)
    assert np.allclose(jax.grad(node)(jax.numpy.array(H2_WEIGHTS)), wanted)
