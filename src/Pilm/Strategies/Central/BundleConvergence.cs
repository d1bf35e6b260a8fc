using Pilm.Minimisation;

namespace Pilm.Strategies.Central;

/// <summary>
/// For bundle adjustment, which is what a scaled Schur solve is chosen for. Its far points drift outwards for ever
/// without damping, so a small step also ends the run once the scaled μ is within the tolerance.
/// </summary>
internal sealed class BundleConvergence(Convergence usual) : Convergence(usual.Tolerance, usual.StepTolerance)
{
    public override bool IsMet(Trial full, double cost, double mu, double minMu) =>
        (mu <= Tolerance && IsSmall(full.Step, cost)) || base.IsMet(full, cost, mu, minMu);
}
