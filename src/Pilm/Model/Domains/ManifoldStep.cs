using Pilm.Model.Derivatives;

namespace Pilm.Model.Domains;

/// <summary>A variable's values as a function of a step over its manifold, in some of its directions.</summary>
internal readonly struct ManifoldStep(IManifold manifold, double[] origin, int[] directions) : IResidual
{
    public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
        where T : struct, IReal<T>
    {
        var tangent = new T[manifold.TangentSize];
        for (int k = 0; k < x.Length; k++)
            tangent[directions[k]] = x[k];
        manifold.Plus<T>(origin, tangent, residuals);
    }

    /// <summary>Writes the values and, unless that span is empty, their Jacobian by rows.</summary>
    public void Take(ReadOnlySpan<double> step, Span<double> values, Span<double> jacobian)
    {
        if (jacobian.IsEmpty)
        {
            Evaluate(Plain.Of(step), Plain.Of(values));
            return;
        }
        using var forward = new ForwardMode(step.Length, values.Length);
        forward.Differentiate(this, step, values, jacobian);
    }
}
