using Pilm.Experiments.Studies;

namespace Pilm.Cli.Commands.Studies;

internal delegate Experiment StudyDesign(StudyChoice choice);

/// <summary>One subcommand of <c>pilm experiment</c>.</summary>
/// <param name="Name">As typed.</param>
/// <param name="Description">For the help.</param>
/// <param name="Declare">Declares its own options, and returns what makes the experiment from them.</param>
/// <param name="HasAgents">Whether it runs a ring or a clique tree.</param>
internal sealed record Study(string Name, string Description, Func<Options, StudyDesign> Declare, bool HasAgents = true)
{
    public static readonly Study[] All =
    [
        new(
            "cadastre",
            "PILM, as tuned and as published, against classical Levenberg-Marquardt.",
            CadastreStudy.Declare,
            HasAgents: false
        ),
        new("sensors", "The clique tree against disk relaxation and StableML.", SensorStudies.Sensors),
        new("targets", "CGN and IGN against diffusion, gradient and Newton methods.", RingStudies.Targets),
        new(
            "lost-links",
            "How many sensors can still be located, and how well, when links give no range.",
            SensorStudies.LostLinks
        ),
        new(
            "failing-agent",
            "What the ring's methods lose when one agent falls silent, or begins to measure too long.",
            RingStudies.FailingAgent
        ),
        new(
            "nlos",
            "Least squares against robust losses, when ranges without line of sight are too long.",
            SensorStudies.BlockedSights
        ),
    ];
}
