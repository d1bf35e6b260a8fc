using Akka.Actor;

namespace Pilm.Cluster.Actors;

/// <summary>Does for an embedded run what a shard region does for a cluster: makes each worker when it is first addressed.</summary>
internal sealed class LocalRegion : ReceiveActor
{
    public LocalRegion(Workplace workplace)
    {
        IActorRef self = Self;
        Receive<IForWorker>(message =>
        {
            string id = WorkerEntity.IdOf(message);
            Context
                .Child(id)
                .GetOrElse(() => Context.ActorOf(WorkerEntity.Props(workplace, () => self), id))
                .Forward(message);
        });
    }
}
