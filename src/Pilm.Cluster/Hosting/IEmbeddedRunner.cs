using Pilm.Cluster.Actors;

namespace Pilm.Cluster.Hosting;

/// <summary>Runs a job in this process, with its checkpoints in a store that no other process writes.</summary>
internal interface IEmbeddedRunner : IDisposable
{
    /// <summary>Runs to the end, from the run's newest checkpoint if it has one.</summary>
    void Run(IRun run);
}
