using Pilm.Linear;

namespace Pilm.Minimisation;

/// <summary>Whatever can solve the damped normal equations exactly, at a point that it keeps.</summary>
internal interface IExactSteps
{
    DampingScale Scale { get; }

    /// <summary>What the step last tried made its agents send.</summary>
    Traffic Traffic => default;

    void SetValues(double[] x);

    Magnitudes Measure();

    /// <summary>Computes the step for this damping and evaluates its end. Null if it cannot be solved for.</summary>
    Trial? Try(double mu);

    /// <summary>Moves to the end of the step last tried.</summary>
    double[] Accept();
}
