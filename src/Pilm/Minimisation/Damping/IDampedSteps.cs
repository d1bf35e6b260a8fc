using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>Whatever solves the damped normal equations, at a point that it keeps.</summary>
internal interface IDampedSteps
{
    /// <summary>How the last solve ended.</summary>
    InnerResult Inner => new(InnerStop.Exact, Rounds: 1);

    void Restore(Iterate at);

    /// <summary>In the units that μ has.</summary>
    Magnitudes Measure();

    /// <summary>Computes the step for this damping and evaluates its end. Null if it cannot be solved for.</summary>
    Trial? Try(Iterate at, double mu);

    /// <summary>Along the step last tried. Null if that cannot be shortened.</summary>
    SearchLine? LineFrom(LineStart start) => null;

    /// <summary>Moves to the point last evaluated.</summary>
    Iterate Accept(Iterate at, Fit reached);

    /// <summary>What its agents have sent since the last call.</summary>
    Traffic TakeTraffic() => default;
}
