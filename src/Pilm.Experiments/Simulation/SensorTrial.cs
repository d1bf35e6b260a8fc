using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Experiments.Simulation;

/// <summary>How one method fared in one trial. A central method has NaN for its iterations and messages.</summary>
/// <param name="Errors">In x and y, sensor after sensor.</param>
/// <param name="HasConverged">Whether it met its own stopping rule.</param>
/// <param name="Iterations">After its rough start.</param>
/// <param name="Traffic">Likewise.</param>
/// <param name="StartMessages">Of the rough start, or NaN if it has none.</param>
internal sealed record SensorOutcome(
    double[] Errors,
    bool HasConverged,
    double Iterations,
    Traffic Traffic,
    double StartMessages
)
{
    public double MeanSquare => Vector.Dot(Errors, Errors) / (Errors.Length / 2);

    public static SensorOutcome Unpack(double[] figures) =>
        figures is [var converged, var iterations, var messages, var scalars, var startMessages, .. var errors]
            ? new SensorOutcome(errors, converged == 1, iterations, new Traffic(messages, scalars), startMessages)
            : throw new InvalidDataException("A trial's outcome is incomplete.");

    public double[] Pack() =>
        [HasConverged ? 1 : 0, Iterations, Traffic.Messages, Traffic.Scalars, StartMessages, .. Errors];
}

/// <summary>Several methods on the same ranges.</summary>
/// <param name="LocatedShare">Of the sensors, those that the links determine. All other figures are of these.</param>
/// <param name="BoundSquare">The Cramér-Rao bound on their mean squared error, with every sight clear.</param>
/// <param name="Outcomes">One for each method, or none if no sensor can be located.</param>
internal sealed record SensorTrial(double LocatedShare, double BoundSquare, SensorOutcome[] Outcomes)
{
    /// <summary>Of the located sensors, those in which the default method finds a second place.</summary>
    public double? AmbiguousShare { get; init; }

    public static SensorTrial Unpack(double[] figures) =>
        Ragged.Unpack(figures) is [[var located, var bound, .. var ambiguous], .. var outcomes]
            ? new SensorTrial(located, bound, Array.ConvertAll(outcomes, SensorOutcome.Unpack))
            {
                AmbiguousShare = ambiguous is [var share] ? share : null,
            }
            : throw new InvalidDataException("A trial's outcome is incomplete.");

    public double[] Pack() =>
        Ragged.Pack([
            AmbiguousShare is { } share ? [LocatedShare, BoundSquare, share] : [LocatedShare, BoundSquare],
            .. Outcomes.Select(outcome => outcome.Pack()),
        ]);
}
