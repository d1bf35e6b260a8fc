namespace Pilm.Methods;

/// <summary>
/// A line search by bracketing, one trial at a time, so that whoever evaluates the cost can be a loop or a
/// whole ring of agents with many searches in flight.
/// </summary>
internal sealed class StepSearch(double cost, double slope, LineSearch rule)
{
    private const double SufficientDecrease = 1e-4,
        Flattening = 0.9;
    private const int MostTrials = 40;

    private double _shortest,
        _longest = double.PositiveInfinity;

    /// <summary>The length to try next, or once done the length to take, which may be 0.</summary>
    public double Length { get; private set; } = slope < 0 ? 1 : 0;

    public bool IsDone { get; private set; } = !(slope < 0);

    public int Trials { get; private set; }

    /// <summary>Takes the cost and its slope at <see cref="Length"/>. Armijo's rule ignores the slope.</summary>
    public void Observe(double costThere, double slopeThere)
    {
        bool fellEnough = costThere <= cost + SufficientDecrease * Length * slope;
        Trials++;
        IsDone = fellEnough && (rule == LineSearch.Armijo || Math.Abs(slopeThere) <= -Flattening * slope);
        if (IsDone)
            return;

        if (fellEnough && slopeThere < 0)
            _shortest = Length;
        else
            _longest = Length;
        double parabolaMinimum = -slope * Length / (2 * (costThere - cost - Length * slope));
        IsDone = Trials == MostTrials;
        Length =
            IsDone ? _shortest
            : double.IsInfinity(_longest) ? 2 * Length
            : _shortest > 0 ? (_shortest + _longest) / 2
            : Length * (double.IsNaN(parabolaMinimum) ? 0.1 : Math.Clamp(parabolaMinimum, 0.1, 0.7));
    }
}
