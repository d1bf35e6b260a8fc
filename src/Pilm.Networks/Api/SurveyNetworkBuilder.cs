using Pilm.Networks.Building;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.Formats;

namespace Pilm.Networks;

/// <summary>
/// Builds a network in code, with the checks and the result of the equivalent CSV folder. Points and observations may
/// come in any order. Messages name the tables <c>points</c>, <c>observations</c> and <c>constraints</c> as files, and
/// count the entries of each from 1 as lines.
/// </summary>
public sealed class SurveyNetworkBuilder
{
    // They go through the CSV reader, so that no check exists twice.
    private readonly PointEntries _points;
    private readonly ObservationEntries _observations = new("observations");
    private readonly ObservationEntries _constraints = new("constraints");

    /// <summary>Begins a network whose points have these coordinates.</summary>
    public SurveyNetworkBuilder(CoordinateLayout layout)
    {
        if (!Enum.IsDefined(layout))
            throw new ArgumentOutOfRangeException(nameof(layout), layout, "There is no such layout.");
        _points = new PointEntries(layout);
    }

    /// <summary>Adds a point.</summary>
    /// <exception cref="ArgumentException">It has no id, or a coordinate that the layout lacks.</exception>
    public void AddPoint(SurveyPoint point)
    {
        ArgumentNullException.ThrowIfNull(point);
        _points.Add(point);
    }

    /// <summary>Adds an observation whose error is independent of all others.</summary>
    public void AddObservation(SurveyObservation observation) => _observations.Add(observation);

    /// <summary>Adds observations whose errors are correlated, such as the three of a GNSS vector.</summary>
    /// <param name="observations">Each with its own standard deviation.</param>
    /// <param name="correlations">Their correlation coefficients, not their covariances.</param>
    /// <exception cref="ArgumentException">
    /// The matrix has another size, is not symmetric or lacks ones on its diagonal.
    /// </exception>
    public void AddCorrelated(IReadOnlyList<SurveyObservation> observations, double[,] correlations)
    {
        ArgumentNullException.ThrowIfNull(observations);
        ArgumentNullException.ThrowIfNull(correlations);
        _observations.AddGroup(observations, correlations);
    }

    /// <summary>Demands that a value hold, to within its sigma.</summary>
    public void AddConstraint(SurveyObservation constraint) => _constraints.Add(constraint);

    /// <summary>
    /// Checks all that has been added, and derives the missing coordinates. The builder can be extended and built
    /// again.
    /// </summary>
    /// <exception cref="NetworkInputException">The network cannot be adjusted as it is.</exception>
    /// <exception cref="ArgumentException">An option is out of its range.</exception>
    public SurveyNetwork Build(NetworkOptions? options = null)
    {
        options ??= new NetworkOptions();
        var sources = new CsvSources(_points.ToSource(), _observations.ToSource(), _constraints.ToSource());
        return SurveyNetwork.From(Read, options, path: null);

        RawNetwork Read()
        {
            // The reader would take levelling between latitudes and longitudes for a network of heights alone.
            ReadingContext context = options.Load();
            if (_points.IsGeographic)
                context = context with { System = context.System ?? CoordinateSystem.Default };
            return CsvFormat.Read(sources, context) with { MapPlaces = [.. _points.MapPlaces] };
        }
    }
}
