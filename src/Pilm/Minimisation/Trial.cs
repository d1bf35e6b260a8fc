using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>Inner products of a full step d, with the gradient g and the values x where it begins.</summary>
/// <param name="Slope">gᵀd.</param>
/// <param name="StepSquares">dᵀd.</param>
/// <param name="DampedSquares">dᵀDd, for the damping diagonal D.</param>
/// <param name="GradientSquares">gᵀg.</param>
/// <param name="ValueSquares">xᵀx.</param>
internal readonly record struct StepProducts(
    double Slope,
    double StepSquares,
    double DampedSquares,
    double GradientSquares,
    double ValueSquares
)
{
    /// <summary>By the linear model, for a step that minimises the damped model along itself.</summary>
    public double PredictedReduction => (DampedSquares - Slope) / 2;

    public static StepProducts operator +(StepProducts a, StepProducts b) =>
        new(
            a.Slope + b.Slope,
            a.StepSquares + b.StepSquares,
            a.DampedSquares + b.DampedSquares,
            a.GradientSquares + b.GradientSquares,
            a.ValueSquares + b.ValueSquares
        );

    public static StepProducts Undamped(double[] x, double[] gradient, double[] step) =>
        new(
            Slope: Vector.Dot(gradient, step),
            StepSquares: Vector.Dot(step, step),
            DampedSquares: 0,
            GradientSquares: Vector.Dot(gradient, gradient),
            ValueSquares: Vector.Dot(x, x)
        );
}

/// <summary>The fit at a trial point along a step.</summary>
internal readonly record struct Trial(Fit Fit, StepProducts Step)
{
    public static Trial operator +(Trial a, Trial b) => new(a.Fit + b.Fit, a.Step + b.Step);
}
