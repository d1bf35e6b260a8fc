using System.CommandLine;
using Pilm.Experiments.Studies;

namespace Pilm.Cli.Commands.Studies;

/// <summary>One subcommand of <c>pilm experiment</c>.</summary>
/// <param name="Name">As typed.</param>
/// <param name="Description">For the help.</param>
/// <param name="Own">The options beside those of every study.</param>
/// <param name="Design">Makes the experiment from them.</param>
internal sealed record Study(string Name, string Description, Option[] Own, Func<StudyChoice, Experiment> Design)
{
    /// <summary>Whether it runs a ring or a clique tree.</summary>
    public bool HasAgents { get; init; } = true;
}
