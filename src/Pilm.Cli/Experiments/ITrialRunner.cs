using Pilm.Experiments.Trials;

namespace Pilm.Cli.Experiments;

/// <summary>Takes one trial's outcome, on any thread and in any order.</summary>
/// <param name="series">Its index among those that were given to run.</param>
/// <param name="trial">Its number.</param>
/// <param name="outcome">What it gave.</param>
internal delegate void OutcomeSink(int series, int trial, double[] outcome);

/// <summary>Where an experiment's trials run.</summary>
internal interface ITrialRunner
{
    /// <exception cref="OperationCanceledException">The user has interrupted it.</exception>
    void Run(TrialSeries[] series, OutcomeSink done);
}
