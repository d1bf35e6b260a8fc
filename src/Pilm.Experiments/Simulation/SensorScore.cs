using Pilm.Model;

namespace Pilm.Experiments.Simulation;

/// <summary>One method's means over trials and sensors.</summary>
/// <param name="trials">Of one study.</param>
/// <param name="method">Its place among each trial's outcomes.</param>
internal sealed class SensorScore(SensorTrial[] trials, int method)
{
    private readonly SensorTrial[] _scored = Array.FindAll(trials, trial => trial.Outcomes.Length > 0);

    public Mean Located => Mean.OfShare(trials.Select(trial => trial.LocatedShare));

    public double AmbiguousShare => Mean.Of(trials.Select(trial => trial.AmbiguousShare).OfType<double>()).Value;

    /// <summary>The least RMSE that an unbiased estimate can have.</summary>
    public double CramerRao => Mean.Of(_scored.Select(trial => trial.BoundSquare)).Root().Value;

    public Mean Rmse => MeanOf(outcome => outcome.MeanSquare).Root();

    /// <summary>Only where every trial locates all sensors.</summary>
    public double Bias
    {
        get
        {
            double[] sum = Outcomes.Select(outcome => outcome.Errors).Aggregate((a, b) => Vector.Sum(a, b));
            double[] meanError = Vector.Scaled(1.0 / _scored.Length, sum);
            return Math.Sqrt(Vector.Dot(meanError, meanError) / (meanError.Length / 2));
        }
    }

    /// <inheritdoc cref="Bias"/>
    public double Variance => Math.Max(0, Math.Pow(Rmse.Value, 2) - Math.Pow(Bias, 2));

    public Mean Iterations => MeanOf(outcome => outcome.Iterations);

    public Mean Messages => MeanOf(outcome => outcome.Traffic.Messages);

    public Mean Scalars => MeanOf(outcome => outcome.Traffic.Scalars);

    public Mean StartMessages => MeanOf(outcome => outcome.StartMessages);

    public double ConvergedShare => MeanOf(outcome => outcome.HasConverged ? 1 : 0).Value;

    private IEnumerable<SensorOutcome> Outcomes => _scored.Select(trial => trial.Outcomes[method]);

    private Mean MeanOf(Func<SensorOutcome, double> figure) => Mean.Of(Outcomes.Select(figure));
}
